"""From records to scored predictions."""
