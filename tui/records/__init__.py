"""The screens of the event, the stations and their records, which several kinds of study share."""
