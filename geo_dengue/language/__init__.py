"""Every sentence that a user reads, with its translation: errors, warnings, pages and terminal."""
