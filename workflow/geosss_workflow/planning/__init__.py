"""From the config to jobs, their files and needs, and the words on their figures."""
