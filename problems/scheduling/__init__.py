"""Project scheduling, with its reader and its chart."""

from problems.scheduling.solver import CRITERIA, Schedule, schedule

__all__ = ["CRITERIA", "Schedule", "schedule"]
