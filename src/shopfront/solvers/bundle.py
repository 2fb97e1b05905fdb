"""Sets of arrays that kernels receive as one pointer.

Numba spreads a named tuple over seven machine words per array, at every call. For the dozens of arrays of a search,
that makes calls slow and compilation several times longer.
"""

import operator
from dataclasses import dataclass, fields
from typing import Any, TypeVar, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.np import arrayobj

Class = TypeVar("Class", bound=type)

_WORD = ir.IntType(64)
_TYPES: dict[tuple[Any, ...], "_BundleType"] = {}


@dataclass_transform(frozen_default=True, eq_default=False)
def bundle(cls: Class) -> Class:
    """A frozen dataclass of contiguous arrays, ints and other bundles. Kernels read its fields, but cannot make one.

    In a kernel its arrays take no negative index. Testing for one would cost as much as the rest of a look-up.
    """
    cls.__post_init__ = _pack
    dataclass(frozen=True, eq=False)(cls)
    return cls


def _pack(self: Any) -> None:
    """Describe the fields in a row of words: for an array its address and its shape."""
    values = {field.name: getattr(self, field.name) for field in fields(self)}
    words: list[int] = []
    offsets: list[int] = []
    key: list[Any] = [type(self)]
    for name, value in values.items():
        offsets.append(len(words))
        if isinstance(value, np.ndarray):
            if not value.flags.c_contiguous:
                raise ValueError(f"{name} is not contiguous")
            words += (value.ctypes.data, *value.shape)
            key += (value.dtype, value.ndim)
        else:
            words.append(value if isinstance(value, int) else value._address)
            key.append(getattr(value, "_numba_type_", int))
    if tuple(key) not in _TYPES:
        members = zip(values, map(_type_of, values.values()), offsets, strict=True)
        _TYPES[tuple(key)] = _BundleType(type(self).__name__, tuple(members))
    row = np.array(words, np.int64)
    vars(self).update(_words=row, _address=row.ctypes.data, _numba_type_=_TYPES[tuple(key)])


class _BundleType(types.Type):
    def __init__(self, name: str, members: tuple[tuple[str, Any, int], ...]) -> None:
        self.members = members
        super().__init__(name)

    @property
    def key(self) -> object:
        return self.name, self.members

    def member(self, name: str) -> tuple[Any, int]:
        return next(((kind, offset) for each, kind, offset in self.members if each == name), (None, 0))


@extending.register_model(_BundleType)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _BundleType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@infer_getattr
class _Attributes(AttributeTemplate):
    key = _BundleType

    def generic_resolve(self, kind: _BundleType, name: str) -> Any:
        return kind.member(name)[0]


@extending.unbox(_BundleType)
def _unbox(kind: _BundleType, value: Any, unboxing: Any) -> Any:
    attribute = unboxing.pyapi.object_getattr_string(value, "_address")
    address = unboxing.pyapi.long_as_longlong(attribute)
    unboxing.pyapi.decref(attribute)
    return extending.NativeValue(unboxing.builder.inttoptr(address, _WORD.as_pointer()))


@lower_getattr_generic(_BundleType)
def _get(context: Any, builder: Any, kind: _BundleType, words: Any, name: str) -> Any:
    member, offset = kind.member(name)

    def word(index: int) -> Any:
        value = builder.load(builder.gep(words, [_WORD(offset + index)]))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # the row never changes
        return value

    if isinstance(member, _BundleType):
        return builder.inttoptr(word(0), _WORD.as_pointer())
    if not isinstance(member, types.Array):
        return word(0)
    array = context.make_array(member)(context, builder)
    shape = [word(1 + axis) for axis in range(member.ndim)]
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(member.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(word(0), array.data.type)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


class _ForwardArray(types.Array):
    """An array whose indices count from the front only."""

    @property
    def key(self) -> object:
        return "forward", super().key

    @property
    def mangling_args(self) -> object:
        return "Forward", super().mangling_args[1]


extending.register_model(_ForwardArray)(extending.models.ArrayModel)


def _type_of(value: Any) -> Any:
    kind = numba.typeof(value)
    return _ForwardArray(kind.dtype, kind.ndim, "C") if isinstance(kind, types.Array) else kind


def _unsigned(access: Any) -> Any:
    """Numba's own array access, told that the integers in the index have no sign."""

    def without_sign(kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return types.BaseTuple.from_types([without_sign(part) for part in kind])
        return types.Integer.from_bitwidth(kind.bitwidth, signed=False) if isinstance(kind, types.Integer) else kind

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, index, *value = signature.args
        return access(context, builder, signature.replace(args=(array, without_sign(index), *value)), arguments)

    return lower


extending.lower_builtin(operator.getitem, _ForwardArray, types.Integer)(_unsigned(arrayobj.getitem_arraynd_intp))
extending.lower_builtin(operator.getitem, _ForwardArray, types.BaseTuple)(_unsigned(arrayobj.getitem_array_tuple))
extending.lower_builtin(operator.setitem, _ForwardArray, types.Any, types.Any)(_unsigned(arrayobj.setitem_array))
