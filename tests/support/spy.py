def calls(patch, owner, name):
    """A list that gains the arguments of each call of `owner.name`, which still does its work."""
    seen, real = [], getattr(owner, name)

    def spy(*arguments, **keywords):
        seen.append(arguments)
        return real(*arguments, **keywords)

    patch.setattr(owner, name, spy)
    return seen
