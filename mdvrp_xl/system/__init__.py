"""What the planner needs of the computer: its cache folder, network, console and store for secrets."""
