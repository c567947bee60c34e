"""Terminal tables, plots and the site."""
