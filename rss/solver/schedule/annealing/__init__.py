"""Simulated annealing on the teams' queues of jobs."""
