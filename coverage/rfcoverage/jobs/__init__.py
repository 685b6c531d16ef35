"""The Python function behind each command, and the objects they return."""
