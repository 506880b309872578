"""``python -m geo_dengue`` is the same as the command ``geo-dengue``."""

from geo_dengue.cli import main

if __name__ == "__main__":
    main()
