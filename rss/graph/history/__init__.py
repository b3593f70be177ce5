"""What happened to a network: its log, what each plan saw, and what has changed since."""
