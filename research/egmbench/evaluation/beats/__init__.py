"""The beats task: a method calls each beat normal or abnormal, and its calls are scored."""
