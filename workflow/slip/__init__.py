"""What every kind of study that inverts for slip shares: settings, stages, results and exports."""
