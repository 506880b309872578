"""What is fixed for all of Brazil: its towns' codes and names, and its diseases."""
