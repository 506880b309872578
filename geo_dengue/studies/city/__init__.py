"""The neighbourhood study: from a map to mosquitoes under each strategy."""
