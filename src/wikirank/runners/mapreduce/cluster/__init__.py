"""What Hadoop and EMR share: the run's folder there, its input, counters and failures."""
