//! Codes for Lua: macros, scripts and the sandbox.

codes! {
    "Lua";
    LUA_SYNTAX_ERROR = "lua-syntax-error", "A macro, or a file in the syntax of SIMION 8.2, is not valid Lua.";
    LUA_RUNTIME_ERROR = "lua-runtime-error", "Lua stopped with an error while it ran, or the file called `error`.";
    LUA_UNKNOWN_FUNCTION = "lua-unknown-function", "Lua calls a name that is neither an instruction nor a function.";
    UNSET_PARAMETER = "unset-parameter", "The file needs the value of a parameter that has not been set.";
    UNSET_PARAMETER_SKIPPED = "unset-parameter-skipped", "A macro names a parameter that has not been set, so it expands to no text.";
    LUA_NIL_FIELD = "lua-nil-field", "A field of a table, a variable or another expression has no value, so the instruction uses its default.";
    LUA_TABLE_MEMBERS_IGNORED = "lua-table-members-ignored", "A table of values has members that have a name or that follow a `nil`. They are ignored.";
    LUA_UNREAD_PARAMETER = "lua-unread-parameter", "A parameter was given a value, but the file does not read it.";
    LUA_PARAMETER_CONFLICT = "lua-parameter-conflict", "A parameter such as `a.b` cannot be set, because `a` is not a table.";
    LUA_WRONG_TYPE = "lua-wrong-type", "Lua gave a macro or an instruction a type of value that it cannot use.";
    LUA_INVALID_POTENTIAL = "lua-invalid-potential", "A function for the potential did not return a number within ±1e30.";
    LUA_OUTPUT_NOT_ALLOWED = "lua-output-not-allowed", "Lua tried to add geometry or text at a place where that is not possible.";
    LUA_SCOPE_LEFT_OPEN = "lua-scope-left-open", "Lua caught an error that happened inside a scope, so the scope was never closed.";
    LUA_UNAVAILABLE = "lua-unavailable", "Lua uses a function or a library that the [sandbox](lua.md#the-sandbox) does not provide.";
    LUA_READ_DENIED = "lua-read-denied", "Lua tried to read a file outside the folders that it may read.";
    LUA_WRITE_DISCARDED = "lua-write-discarded", "Lua opened a file for writing. The file is not written.";
    LUA_TIME_LIMIT = "lua-time-limit", "Lua ran for longer than its [limit](safety.md#limits).";
    LUA_MEMORY_LIMIT = "lua-memory-limit", "Lua needed more memory than its [limit](safety.md#limits).";
    LUA_SETUP_FAILED = "lua-setup-failed", "The built-in Lua interpreter could not be started.";
}
