"""Word, PowerPoint and Excel files. Each reader is imported alone, when a file needs it."""
