"""Work with an actor: tasks, and the schedules that carry them out unattended."""
