"""The outside world coming in: files and downloads, returned as standard tables."""
