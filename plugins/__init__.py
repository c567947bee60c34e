"""The built-in methods. They register as any other package would."""
