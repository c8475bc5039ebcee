"""The makespan with alternative machines and no calendars."""
