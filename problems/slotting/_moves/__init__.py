"""From today's places to a plan: the steps, and what they save."""
