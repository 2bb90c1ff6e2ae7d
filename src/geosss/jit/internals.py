"""All that we use of Numba's undocumented parts. tests/test_internals.py says which of them an upgrade broke."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numba
from llvmlite import binding, ir
from numba import types
from numba.core import caching, cgutils, codegen, compiler, errors
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.extending import is_jitted, lower_builtin, models, register_model, type_callable, typeof_impl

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
    """For our functions alone. An entry point that allocates is left to Numba, which prunes its reference counts."""

    def define_pipelines(self) -> Any:
        state = self.state
        if state.flags.no_cpython_wrapper or not state.flags.nrt:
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
    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it needs to compile, and SciPy with it."""
        rtsys.initialize(context)
        return self._load_overload(signature, context)

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk costs the cache, not the result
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
