"""What we use of numba that is not public, and only saves time. If a name goes away, its saving goes with it."""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numba

from rfcoverage.runtime.kernel_cache import kernel_folder, load_kernel, store_kernel

# These short cuts depend on how numba works inside, so they are taken only with releases that were tried.
_IS_TRIED_RELEASE = numba.__version__.startswith("0.68.")
_ALLOCATOR_PREFIX = b"NRT_"
_GONE = (ImportError, AttributeError, TypeError)


def known_options(**options: Any) -> dict[str, Any]:
    """Those of these private options that the compiler still takes."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except _GONE:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _inner_compiler() -> type:
    """numba would optimise an inner kernel and make machine code of it, and do so again in each caller up the chain.

    Only the entry kernel's copy ever runs, so this compiler spares the others.
    """
    from llvmlite.binding import parse_assembly
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    optimize_functions = JITCodeLibrary._optimize_functions
    finalize_module = JITCodeLibrary._finalize_final_module
    keep_copy_for_callers = JITCodeLibrary._get_module_for_linking

    class LinkedOnly(JITCodeLibrary):
        def _optimize_functions(self, module: Any) -> None:
            """Loops stay in functions of their own, which compile sooner and show in a profile."""
            optimize_functions(self, module)
            for function in module.functions:
                if not function.is_declaration and not any(b"alwaysinline" in one for one in function.attributes):
                    function.add_function_attribute("noinline")

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True
            keep_copy_for_callers(self)
            # numba needs the address of each function's environment, but not of the function.
            environments = [str(one) for one in self._final_module.global_variables if "NumbaEnv" in one.name]
            self._final_module: Any = parse_assembly("\n".join(environments))
            finalize_module(self)

    class InnerCompiler(Compiler):
        def __init__(self, typing_context: Any, target_context: Any, library: Any, *others: Any) -> None:
            super().__init__(typing_context, target_context, LinkedOnly(target_context.codegen(), "inner"), *others)

    return InnerCompiler


def _entry_compiler() -> type:
    """numba passes each array as seven words, and a workspace as hundreds. LLVM drops the unused ones only from calls
    of functions that no other module can see, so this compiler hides the inner kernels."""
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    optimize_module = JITCodeLibrary._optimize_final_module

    class WithInnerKernelsHidden(JITCodeLibrary):
        def _optimize_final_module(self) -> None:
            for function in self._final_module.functions:
                is_inner = not function.is_declaration and any(b"noinline" in one for one in function.attributes)
                if is_inner and function.linkage.name == "linkonce_odr":
                    function.linkage = "internal"
            optimize_module(self)

    class EntryCompiler(Compiler):
        def __init__(self, typing_context: Any, target_context: Any, library: Any, *others: Any) -> None:
            library = WithInnerKernelsHidden(target_context.codegen(), "entry")
            library.enable_object_caching()
            super().__init__(typing_context, target_context, library, *others)

    return EntryCompiler


def _with_compiler(options: dict[str, Any], make_compiler: Callable[[], type]) -> dict[str, Any]:
    try:
        return options | ({"pipeline_class": make_compiler()} if _IS_TRIED_RELEASE else {})
    except _GONE:
        return options


def entry_kernel_options() -> dict[str, Any]:
    return _with_compiler(known_options(no_cfunc_wrapper=True), _entry_compiler)


def inner_kernel_options() -> dict[str, Any]:
    """For a kernel that only other kernels call."""
    return _with_compiler(known_options(no_cpython_wrapper=True, no_cfunc_wrapper=True), _inner_compiler)


def _prepare_to_load(target_context: Any, content: bytes) -> None:
    """Refreshing imports all that numba needs for compiling, scipy included, which takes half a second."""
    if _IS_TRIED_RELEASE:
        if _ALLOCATOR_PREFIX not in content:  # starting the allocator means compiling it
            return
        try:
            from numba.core.runtime import rtsys

            rtsys.initialize(target_context)
            return
        except _GONE:
            pass
    target_context.refresh()


def _defined_names(library: Any) -> list[str]:
    module = library._get_module_for_linking()
    return [one.name for one in (*module.functions, *module.global_variables) if not one.is_declaration]


def _rebuilt(target_context: Any, reduced: tuple[Any, ...], defined_names: list[str]) -> Any:
    """Most of numba's time to load a kernel goes on parsing its bitcode, which only a new caller needs."""
    from llvmlite.binding import parse_assembly, parse_bitcode
    from numba.core.compiler import CompileResult

    if not _IS_TRIED_RELEASE:
        return CompileResult._rebuild(target_context, *reduced)
    (name, kind, (machine_code, bitcode)), *others = reduced
    target_context.codegen()._engine._defined_symbols.update(defined_names)
    without_bitcode = name, kind, (machine_code, parse_assembly("").as_bitcode())
    compiled = CompileResult._rebuild(target_context, without_bitcode, *others)
    compiled.library._get_module_for_linking = cache(lambda: parse_bitcode(bitcode))
    return compiled


def name_start_of(function: Callable[..., Any]) -> str:
    """How the names of a kernel's files begin."""
    return f"{function.__module__.rpartition('.')[2]}.{function.__name__}-"


class DiskCache:
    """In place of numba's own, which has no checksums, and stops the run at a damaged file or a full disk."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @property
    def cache_path(self) -> Path | None:
        return kernel_folder()

    @cached_property
    def _origin(self) -> tuple[object, ...]:
        from numba.core.serialize import dumps

        function = self._function
        source = Path(inspect.getfile(function)).read_bytes()
        enclosed = dumps([cell.cell_contents for cell in function.__closure__ or ()])
        return function.__module__, function.__qualname__, source, enclosed, sys.version, numba.__version__

    def _name(self, signature: Any, codegen: Any) -> str:
        key = repr((self._origin, str(signature), codegen.magic_tuple()))  # the last names the processor
        return name_start_of(self._function) + hashlib.sha256(key.encode()).hexdigest()[:24]

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        """None has the kernel compiled."""
        try:
            if (content := load_kernel(self._name(signature, target_context.codegen()))) is None:
                return None
            _prepare_to_load(target_context, content)
            compiled = _rebuilt(target_context, *pickle.loads(content))
            return compiled if tuple(compiled.signature.args) == tuple(signature) else None
        except (*_GONE, OSError):
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            from numba.core.serialize import dumps

            if not compiled.library.has_dynamic_globals:  # addresses hold only in this process
                names = _defined_names(compiled.library) if _IS_TRIED_RELEASE else []
                store_kernel(self._name(signature, compiled.codegen), dumps((compiled._reduce(), names)))
        except (*_GONE, OSError):
            pass

    def flush(self) -> None:
        pass


def keep_on_disk(dispatcher: Any) -> None:
    dispatcher._cache = DiskCache(dispatcher.py_func)
    if _IS_TRIED_RELEASE:
        # It would search every installed package for extensions of numba. Compiling does that again.
        dispatcher._compilation_chain_init_hook = lambda: None
