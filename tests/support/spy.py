def calls(patch, owner, name):
    """A list that gains the arguments of each call of `owner.name`, which still does its work."""
    seen, real = [], getattr(owner, name)

    def spy(*arguments, **keywords):
        seen.append(arguments)
        return real(*arguments, **keywords)

    patch.setattr(owner, name, spy)
    return seen


def read_at_centres(patch):
    """However narrow a varied kernel is. Its mean over each cell has tests of its own."""
    patch.setattr("kernel_density.core.pipeline.step3_smooth.narrowest_radius", lambda *_: 0.0)


class Checks:
    """Stands for `check`, which is called once for each batch of work."""

    count = 0

    def __call__(self):
        self.count += 1


def results(patch, owner, name):
    """As `calls`, but the list gains what each call returns."""
    seen, real = [], getattr(owner, name)

    def spy(*arguments, **keywords):
        seen.append(real(*arguments, **keywords))
        return seen[-1]

    patch.setattr(owner, name, spy)
    return seen
