"""What every package needs: kinds of array, plain text, progress and the version."""
