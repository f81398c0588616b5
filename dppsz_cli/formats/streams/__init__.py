"""Bytes from files and pipes, and the guards on files that are written."""
