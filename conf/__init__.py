"""Tasks, entries and other settings that ship with ecgbench."""
