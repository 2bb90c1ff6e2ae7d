"""All that we use of Numba's undocumented parts. tests/test_internals.py says which of them an upgrade broke."""

import contextlib
import ctypes
import inspect
import pickle
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numba
from llvmlite import binding, ir
from numba import types
from numba.core import caching, cgutils, codegen, compiler, errors
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.extending import intrinsic, is_jitted, lower_builtin, models, register_model, type_callable, typeof_impl

from geosss.jit.names import named_for_cache

COMPILE_ERRORS = (errors.NumbaError, errors.UnsupportedBytecodeError)
INNER = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # Python must not call these


class _InnerLibrary(codegen.JITCodeLibrary):
    """Code that only waits to be inlined. Numba would optimise it, and emit it, again at each level of calls."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.is_declaration:
                continue
            if function.name.startswith("_ZN5numba"):  # in another process, this name may mean another function
                function.linkage = binding.Linkage.internal
            elif function.linkage == binding.Linkage.external:
                function.linkage = binding.Linkage.linkonce_odr
        self._shared_module = self._final_module.clone()  # what callers link
        self._finalize_dynamic_globals()  # addresses in this process, which rule out caching
        # All that is left to emit is the variable in which Numba keeps the function's environment.
        passes = binding.create_new_module_pass_manager()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(self._final_module, self._codegen._pass_builder())


class _EntryLibrary(codegen.JITCodeLibrary):
    """An entry point, with all that it inlines."""

    def add_ir_module(self, module: ir.Module) -> None:
        if module.name == "wrapper":  # it unpacks Python's arguments: much code, which runs once in a call
            for function in module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        tuning = binding.create_pipeline_tuning_options(speed_level=3)
        # Our loops are short, so this would only double the code. Those of a constant length are unrolled by now.
        tuning.loop_unrolling = tuning.loop_interleaving = False
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _Compiler(compiler.Compiler):
    """For our functions alone: inner ones, and entry points."""

    def define_pipelines(self) -> Any:
        state = self.state
        library = _InnerLibrary if state.flags.no_cpython_wrapper else _EntryLibrary
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()

    def compile_extra(self, function: Any) -> Any:
        """Inner functions are cached too, since entry points in other processes share most of them."""
        signature, flags, context = self.state.args, self.state.flags, self.state.targetctx
        is_inner = flags.no_cpython_wrapper and not flags.nrt
        facts = signature, flags.get_mangle_string(), processor()
        renamed = is_inner and named_for_cache(function, list(_classes_in(signature)), *facts)
        cache = _cache_of(renamed) if renamed else caching.NullCache()
        if result := cache.load_overload(signature, context):
            context.insert_user_function(result.entry_point, result.fndesc, [result.library])
        else:
            result = super().compile_extra(renamed or function)
            cache.save_overload(signature, result)
        return result


def _classes_in(signature: Any) -> Iterator[type]:
    """Those whose source matters to these types: named tuples, and any type that is more than plain data."""
    plain = types.Number | types.Boolean | types.NoneType | types.Array | types.NumPyRandomGeneratorType
    for each in signature:
        if isinstance(each, types.BaseTuple):
            yield getattr(each, "instance_class", tuple)
            yield from _classes_in(each)
        elif not isinstance(each, plain):
            yield type(each)


def options(allocates: bool, inline: bool = False) -> dict[str, Any]:
    """Without `allocates`, a function has no reference counting, which would cost more than a sampler's arithmetic."""
    inner = INNER | {"pipeline_class": _Compiler} if inline else {}
    # Fused multiply-add only: full fastmath would assume away the infinities that mark a zero density.
    return {"_nrt": allocates, "error_model": "numpy", "fastmath": {"contract"}, **inner}


ENTRY = {"nogil": True, "no_cfunc_wrapper": True, "pipeline_class": _Compiler}


def is_native(function: Any) -> bool:
    """Whether compiled code can call it. Numba's object mode is still Python."""
    return is_jitted(function) and not function.targetoptions.get("forceobj")


def compiled_like(model: Any, function: Callable[..., Any]) -> Any:
    """With the options that `model` was compiled with."""
    return numba.jit(locals=model.locals, **model.targetoptions)(function)


def processor() -> tuple[str, ...]:
    """All that decides which instructions Numba emits."""
    return cpu_target.target_context.codegen().magic_tuple()


class _Cache(caching.FunctionCache):
    """A full disk, or a file that a crash cut short, costs the cache and not the result."""

    _FAULTS = (OSError, EOFError, pickle.UnpicklingError)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it needs to compile, and SciPy with it."""
        rtsys.initialize(context)
        with contextlib.suppress(*self._FAULTS):
            return self._load_overload(signature, context)
        with contextlib.suppress(OSError):
            self.flush()  # or saving would stumble over the same index
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(*self._FAULTS):
            super().save_overload(signature, result)


def _cache_of(function: Any) -> Any:
    try:
        return _Cache(function)
    except RuntimeError:  # no folder is writable
        return caching.NullCache()


def cache_on_disk(dispatcher: Any) -> str | None:
    """Turn on a compiled function's cache. Returns its folder, or None if none is writable."""
    dispatcher._cache = _cache_of(dispatcher.py_func)
    return cache_folder(dispatcher)


def cache_folder(dispatcher: Any) -> str | None:
    return dispatcher.stats.cache_path


def compile_only(dispatcher: Any, signature: tuple[Any, ...]) -> None:
    """Compile for these types, and for no others later."""
    dispatcher.compile(signature)
    dispatcher.disable_compile()


class RecordType(types.NamedTuple):
    """Our named tuples have a type of their own, so that their methods do not appear on anyone else's."""


register_model(RecordType)(models.TupleModel)


def type_as_record(cls: type) -> None:
    typeof_impl.register(cls)(lambda record, context: RecordType([numba.typeof(field) for field in record], cls))


def class_of(record: RecordType) -> type:
    return record.instance_class


class VectorType(types.Type):
    def __init__(self, name: str, vector: ir.VectorType) -> None:
        super().__init__(name)
        self.vector = vector


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: VectorType) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


class Operand:
    """An argument of an operation, while LLVM's code for that is written."""

    def __init__(self, context: Any, builder: ir.IRBuilder, value: ir.Value, numba_type: Any) -> None:
        self._context, self._builder, self.value, self.type = context, builder, value, numba_type

    def cast(self, numba_type: Any) -> ir.Value:
        return self._context.cast(self._builder, self.value, self.type, numba_type)

    def pointer(self, indices: Sequence[ir.Value]) -> ir.Value:
        """To an element of this array."""
        array = self._context.make_array(self.type)(self._context, self._builder, self.value)
        return cgutils.get_item_pointer(self._context, self._builder, self.type, array, list(indices))

    def as_indices(self) -> list[ir.Value]:
        if not isinstance(self.type, types.BaseTuple):
            return [self.cast(types.intp)]
        parts = zip(cgutils.unpack_tuple(self._builder, self.value), self.type, strict=True)
        return [Operand(self._context, self._builder, *part).cast(types.intp) for part in parts]


def define(
    function: Callable[..., Any],
    typer: Callable[..., Any],
    emit: Callable[..., Any],
    signatures: Sequence[tuple[Any, ...]] = ((types.VarArg(types.Any),),),
) -> None:
    """Compile calls of `function` to what `emit(builder, *operands)` writes. `typer` gives the result's type."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> Any:
        result = emit(builder, *(Operand(context, builder, *pair) for pair in zip(args, signature.args, strict=True)))
        return context.get_dummy_value() if result is None else result

    type_callable(function)(lambda context: typer)
    for signature in signatures:
        lower_builtin(function, *signature)(lower)


class Code(NamedTuple):
    """One compiled version of a function."""

    address: int
    result: Any
    parameters: Any  # a tuple type, of those that a caller passes
    owner: Any


def code_for(function: Any, arguments: tuple[Any, ...]) -> Code:
    """The version that Numba would call with these types. It is compiled only if there is none yet."""
    signature = function.typingctx.resolve_function_type(numba.typeof(function), arguments, {})
    version = function.overloads[signature.args]
    if cache_folder(function) and _has_lost_its_name(version):
        version = compiled_like(function, function.py_func).get_compile_result(signature)
    parameters: list[Any] = []
    for parameter, each in zip(inspect.signature(function.py_func).parameters.values(), signature.args, strict=True):
        if parameter.kind == parameter.VAR_POSITIONAL:
            parameters += each
        elif not isinstance(each, types.Omitted):  # a default is part of the code
            parameters.append(each)
    address = version.library.get_pointer_to_function(version.fndesc.llvm_func_name)
    return Code(address, types.unliteral(signature.return_type), types.Tuple(parameters), version)


def _has_lost_its_name(version: Any) -> bool:
    """Two functions that different processes cached can have one name, which then leads to the last one loaded."""
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object)(("PyCFunction_GetFunction", ctypes.pythonapi))
    by_name = version.library.get_pointer_to_function(version.fndesc.llvm_cpython_wrapper_name)
    return by_name != address_of(version.entry_point)


def size_of(numba_type: Any) -> int:
    context = cpu_target.target_context
    return context.get_abi_sizeof(context.get_value_type(numba_type))


_types_by_fingerprint: dict[bytes, Any] = {}


def type_of(value: Any) -> Any:
    """As a compiled function finds it. `numba.typeof` takes as long as a whole step of a Gibbs sampler."""
    try:
        fingerprint = numba._dispatcher.compute_fingerprint(value)
    except NotImplementedError:
        return numba.typeof(value)
    if fingerprint not in _types_by_fingerprint:
        _types_by_fingerprint[fingerprint] = numba.typeof(value)
    return _types_by_fingerprint[fingerprint]


@intrinsic
def call_at(typing: Any, address: Any, result: Any, parameters: Any, arguments: Any) -> tuple[Any, Callable[..., Any]]:
    """As Numba calls one compiled function from another, so that an exception passes through."""
    returned, wanted = result.instance_type, parameters.instance_type
    if isinstance(returned, types.Optional):
        returned = returned.type

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention = context.call_conv
        callee = builder.inttoptr(values[0], convention.get_function_type(returned, wanted).as_pointer())
        passed = [
            context.cast(builder, builder.extract_value(values[3], n), given, wanted[n])
            for n, given in enumerate(arguments)
        ]
        status, value = convention.call_function(builder, callee, returned, wanted, passed)
        with builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(builder, status)
        with builder.if_then(status.is_none, likely=False):
            convention.return_user_exc(builder, TypeError, (f"expected {returned}, got None",))
        return value

    return returned(address, result, parameters, arguments), emit


@intrinsic
def store_at(typing: Any, address: Any, value: Any) -> tuple[Any, Callable[..., Any]]:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[1], builder.inttoptr(values[0], values[1].type.as_pointer()))
        return context.get_dummy_value()

    return types.none(address, value), emit


@intrinsic
def load_at(typing: Any, address: Any, stored: Any) -> tuple[Any, Callable[..., Any]]:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        layout = context.get_value_type(signature.return_type)
        value = builder.load(builder.inttoptr(values[0], layout.as_pointer()))
        context.nrt.incref(builder, signature.return_type, value)
        return value

    return stored.instance_type(address, stored), emit
