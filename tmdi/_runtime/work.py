"""A function that is mapped over independent tasks, and the name under which it is saved."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True, kw_only=True)
class Work(Generic[Task, Result]):
    """One kind of long work, with all its inputs but the task.

    Attributes:
        function: Gives a task's result, which must be something that the codec can store.
        label: For the progress bar.
        stored_as: A fixed word in the checkpoint's name. It is never changed.
        inputs: Everything but the task on which a result depends.
        still_right: Given a task and its result from release 1, says whether no later correction
            can have touched it. Without it, all such results are computed again.
        in_release_1: Whether release 1 filed this work under the same name.
        is_a_step: Whether it is one short step of a long search, and so is always saved.
    """

    function: Callable[[Task], Result]
    label: str
    stored_as: str
    inputs: list[Any]
    still_right: Callable[[Task, Result], bool] | None = None
    in_release_1: bool = True
    is_a_step: bool = False
