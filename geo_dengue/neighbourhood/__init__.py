"""This package simulates mosquitoes, dengue and control in one district. It touches no file."""
