"""The full recurrence: orthogonal to all earlier degrees, in as many bits as the points need."""
