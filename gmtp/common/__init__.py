"""What every layer uses: checks of input, numbers, errors, and the comparison with a level."""
