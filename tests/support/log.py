class Log:
    """Feedback for the core that remembers what it was told."""

    def __init__(self, cancel_at=2.0):
        self.infos, self.warnings, self.shares, self.cancel_at = [], [], [0.0], cancel_at

    def progress(self, share):
        self.shares.append(share)

    def is_cancelled(self):
        return self.shares[-1] >= self.cancel_at

    def info(self, message):
        self.infos.append(str(message))

    def warn(self, message):
        self.warnings.append(str(message))

    @property
    def text(self):
        return "\n".join(self.infos + self.warnings)

    @property
    def warned(self):
        return "\n".join(self.warnings)
