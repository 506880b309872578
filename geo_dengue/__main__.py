from geo_dengue.cli import main

if __name__ == "__main__":
    main()
