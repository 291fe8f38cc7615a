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
