"""A base for families of frozen dataclasses.

`dataclass(frozen=True)` compiles six methods for each class, which for the features would make a
command start 20 ms later. These classes share one set of methods instead.
"""

import dataclasses
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform

    @dataclass_transform(kw_only_default=True, frozen_default=True)
    class Record: ...

else:

    class Record:
        """A subclass is a dataclass whose fields are given by keyword, and never change."""

        def __init_subclass__(cls) -> None:
            super().__init_subclass__()
            cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` takes time to make one up
            dataclasses.dataclass(cls, init=False, repr=False, eq=False)

        def __init__(self, **given: Any) -> None:
            for field in dataclasses.fields(self):
                vars(self)[field.name] = given.pop(field.name, field.default)
                if vars(self)[field.name] is dataclasses.MISSING:
                    raise TypeError(f"{type(self).__name__} needs {field.name}")
            if given:
                raise TypeError(f"{type(self).__name__} has no field {min(given)}")

        def __setattr__(self, name: str, value: object) -> None:
            raise dataclasses.FrozenInstanceError(name)

        def __repr__(self) -> str:
            return f"{type(self).__name__}({vars(self)})"
