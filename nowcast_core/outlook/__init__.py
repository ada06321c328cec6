"""What follows from a forecast's path: calendar years, and the reach of staff's judgement."""
