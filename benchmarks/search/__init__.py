"""How good `auto` is for the time that it takes. See `__main__`."""
