"""What worker processes run. They can import this module by name, but not a test module."""


def call(job):
    thing, method, *arguments = job
    return repr(getattr(thing, method)(*arguments))
