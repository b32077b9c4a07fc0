import rsched


@rsched.register("quick")
def quick(instance, settings):
    return rsched.solve(instance, "pr").schedule


@rsched.register("broken")
def broken(instance, settings):
    return {}
