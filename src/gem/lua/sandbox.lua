-- Makes a fresh Lua 5.1 safe for running an untrusted file, and adds the names that SIMION's Lua
-- has. Returns the table in which GEM files look up their globals, and `watch_parameter`.

-- The Rust functions of sandbox.rs. They are the only way to reach the outside.
local host = ...

-- A file can replace any global, so the sandbox keeps its own references to these.
local G = _G
local type = type
local select = select
local error = error
local tostring = tostring
local tonumber = tonumber
local setmetatable = setmetatable
local getmetatable = getmetatable
local rawget = rawget
local rawset = rawset
local next = next
local setfenv = setfenv
local unpack = unpack
local sub = string.sub
local rep = string.rep
local concat = table.concat
local insert = table.insert
local sort = table.sort
local floor = math.floor
local raw_pcall = pcall
local raw_resume = coroutine.resume
local raw_loadstring = loadstring

---- Unsafe functions ----

-- Returns a function that only raises an error. errors.rs recognises the end of this message.
local function unavailable(name)
  return function() error("`" .. name .. "` is not available in a geometry file", 2) end
end

-- `newproxy` can make a finaliser, which would run where no limit can stop it.
newproxy = unavailable "newproxy"
module = unavailable "module"
-- Bytecode can corrupt the interpreter.
string.dump = unavailable "string.dump"
debug = setmetatable({}, {__index = function(_, name) return unavailable("debug." .. name) end})
collectgarbage = function() return gcinfo() end

---- The time limit ----

-- A function that catches errors must not hide the error that stops a file, so the budget is
-- checked again after each such call.
local function after_budget_check(...)
  host.check_budget()
  return ...
end
function pcall(...) return after_budget_check(raw_pcall(...)) end
function coroutine.resume(...) return after_budget_check(raw_resume(...)) end

local pcall = pcall
function xpcall(body, handler)
  local function finish(ok, ...)
    if ok then return true, ... end
    return false, (select(2, pcall(handler, ...)))
  end
  return finish(pcall(body))
end

-- The originals of the next three functions can loop for a long time in C, where the time limit is
-- not checked.
function string.rep(text, count)
  if text == "" then return "" end
  return rep(text, count)
end

function table.insert(list, ...)
  local has_position = select("#", ...) > 1
  if has_position and (tonumber((...)) or 1) % 2^32 > 2^30 then
    error("bad argument #2 to 'insert' (position out of bounds)", 2)
  end
  return insert(list, ...)
end

function table.sort(list, comes_before)
  return sort(list, function(a, b)
    if comes_before then return comes_before(a, b) end
    return a < b
  end)
end

---- String patterns ----

-- All pattern functions are built on the matcher of patterns.rs, which can be interrupted. It
-- returns the first and last positions of a match, and then the captures.
local find = host.find

-- Takes the results of `find`. Returns the captures, or the whole match if the pattern has none.
local function captures(text, first, last, ...)
  if not first then return nil end
  if select("#", ...) == 0 then return sub(text, first, last) end
  return ...
end

string.find = find
function string.match(text, pattern, init) return captures(text, find(text, pattern, init)) end

function string.gmatch(text, pattern)
  text = sub(text, 1) -- This converts a number to a string.
  -- In `gmatch`, a leading `^` is an ordinary character.
  if sub(pattern, 1, 1) == "^" then pattern = "%" .. pattern end
  local from = 1
  local function advance(first, last, ...)
    if first then
      local is_empty = last < first
      from = (is_empty and first or last) + 1
    end
    return captures(text, first, last, ...)
  end
  return function()
    if from <= #text + 1 then return advance(find(text, pattern, from)) end
  end
end
string.gfind = string.gmatch

-- Expands a replacement string of `gsub`: `%0` is the whole match, and `%1` to `%9` are the
-- captures.
local function expand_template(template, whole_match, ...)
  local parts = {}
  local from = 1
  while true do
    local first, last, escaped = find(template, "%%(.)", from)
    parts[#parts + 1] = sub(template, from, first and first - 1)
    if not first then return concat(parts) end
    local index = tonumber(escaped)
    if not index then
      parts[#parts + 1] = escaped
    elseif index > select("#", ...) then
      error("invalid capture index", 4) -- Level 4 is `gsub`.
    elseif index == 0 then
      parts[#parts + 1] = whole_match
    else
      parts[#parts + 1] = (select(index, ...))
    end
    from = last + 1
  end
end

-- Returns the text that `gsub` puts in place of one match. The remaining arguments are the
-- captures.
local function replacement_text(replacement, whole_match, ...)
  local kind = type(replacement)
  local text
  if kind == "function" then
    text = replacement(...)
  elseif kind == "table" then
    text = replacement[(...)]
  else
    text = expand_template(replacement, whole_match, ...)
  end
  return text or whole_match
end

function string.gsub(text, pattern, replacement, max_count)
  text = sub(text, 1) -- This converts a number to a string.
  if sub(pattern, 1, 1) == "^" then max_count = math.min(max_count or 1, 1) end
  local parts = {}
  local from = 1
  local count = 0
  -- Takes the results of `find`. Returns false if there was no match.
  local function replace(first, last, ...)
    if not first then return false end
    parts[#parts + 1] = sub(text, from, first - 1)
    local whole_match = sub(text, first, last)
    parts[#parts + 1] = replacement_text(replacement, whole_match, captures(text, first, last, ...))
    count = count + 1
    from = last + 1
    if last < first then
      -- After an empty match, one character is copied so that the search moves on.
      parts[#parts + 1] = sub(text, first, first)
      from = first + 1
    end
    return true
  end
  while from <= #text + 1 and count < (max_count or 1 / 0) do
    if not replace(find(text, pattern, from)) then break end
  end
  return concat(parts) .. sub(text, from), count
end

---- Operators ----

-- operators.rs rewrites each `^` and `%` as a call of one of the next two functions.

-- Applies an operator to operands that are not both numbers, as Lua does.
local function apply_to_others(operation, event, left_name, right_name, left, right)
  local left_number = tonumber(left)
  local right_number = tonumber(right)
  if left_number and right_number then return operation(nil, nil, left_number, right_number) end
  for index = 1, 2 do
    local metatable = getmetatable((select(index, left, right)))
    local handler = type(metatable) == "table" and rawget(metatable, event)
    if handler then return handler(left, right) end
  end
  local name, culprit = left_name, left
  if left_number then name, culprit = right_name, right end
  local description = "a " .. type(culprit) .. " value"
  if name then description = "'" .. name .. "' (" .. description .. ")" end
  error("attempt to perform arithmetic on " .. description, 0)
end

local pow = math.pow
local function power(left_name, right_name, left, right)
  if type(left) == "number" then
    if right == 2 then return left * left end
    if type(right) == "number" then return pow(left, right) end
  end
  return apply_to_others(power, "__pow", left_name, right_name, left, right)
end

local function modulo(left_name, right_name, left, right)
  if type(left) == "number" and type(right) == "number" then
    return left - floor(left / right) * right
  end
  return apply_to_others(modulo, "__mod", left_name, right_name, left, right)
end

string.__gem_power = power
string.__gem_modulo = modulo

---- Random numbers ----

-- Park and Miller's generator gives the same numbers on every run and on every machine.
local state = 1
function math.randomseed(seed) state = floor(seed) % 2147483646 + 1 end
function math.random(low, high)
  state = state * 48271 % 2147483647
  local fraction = (state - 1) / 2147483646
  if not low then return fraction end
  if not high then
    high = low
    low = 1
  end
  if low > high then error("bad argument to 'random' (interval is empty)", 2) end
  return low + floor(fraction * (high - low + 1))
end

---- Input and output ----

local function join(separator, ...)
  local parts = {}
  for index = 1, select("#", ...) do parts[index] = tostring((select(index, ...))) end
  return concat(parts, separator)
end
function print(...) host.print(join("\t", ...) .. "\n") end

-- An open file. Its whole text is read at once, and `at` is the position of the next byte to read.
-- Written text is passed to the function `sink`, or is discarded if there is no sink.
local File = {}
File.__index = File
local function new_file(text, sink) return setmetatable({text = text, at = 1, sink = sink}, File) end

-- The pattern for each of the formats "*a" (all), "*l" (a line) and "*n" (a number).
local READ_PATTERNS = {
  a = "^(.*)",
  l = "^([^\n]*)\n?",
  n = "^%s*([-+]?[%d.]+[eE]?[-+]?%d*)",
}

-- Reads one value. `format` is one of the formats above, or a number of bytes.
local function read_one(self, format)
  local letter = type(format) == "string" and sub(format, 2, 2)
  local pattern = READ_PATTERNS[letter]
  if self.at > #self.text and letter ~= "a" then return nil end
  local _, last, value
  if pattern then
    _, last, value = find(self.text, pattern, self.at)
  elseif type(format) == "number" then
    last = self.at + format - 1
    value = sub(self.text, self.at, last)
  else
    error("bad argument to 'read' (invalid format)", 3)
  end
  if last then self.at = last + 1 end
  if letter == "n" then return tonumber(value or "") end
  return value
end

function File:read(...)
  local formats = {...}
  local count = math.max(#formats, 1)
  local values = {}
  for index = 1, count do values[index] = read_one(self, formats[index] or "*l") end
  return unpack(values, 1, count)
end
function File:lines() return function() return read_one(self, "*l") end end
function File:seek(whence, offset)
  local starts = {set = 1, cur = self.at, ["end"] = #self.text + 1}
  self.at = starts[whence or "cur"] + (offset or 0)
  return self.at - 1
end
function File:write(...)
  if self.sink then self.sink(join("", ...)) end
  return true
end
function File:close() return true end
File.flush = File.close
File.setvbuf = File.close

local console = new_file("", host.print)
local output = console
io = {stdout = console, stderr = console, close = File.close, flush = File.close}
function io.write(...) return output:write(...) end
function io.output(target)
  output = type(target) == "string" and io.open(target, "w") or target or output
  return output
end
function io.open(name, mode)
  if find(mode or "r", "[wa]") then
    host.report_discarded_file(name)
    return new_file("")
  end
  local text, failure = host.read(name)
  if not text then return nil, failure end
  return new_file(text)
end
function io.lines(name) return assert(io.open(name)):lines() end
for _, name in ipairs {"popen", "tmpfile", "input", "read"} do
  io[name] = unavailable("io." .. name)
end

local raw_date = os.date
os = {clock = os.clock, time = os.time, difftime = os.difftime}
-- On Windows, the C library ends the program if a conversion is not one of those of C99.
function os.date(format, time)
  if type(format) == "string" then
    local from = 1
    while true do
      local _, last, letter = find(format, "%%(.)", from)
      if not last then break end
      if not find("aAbBcCdDeFgGhHIjmMnprRStTuUVwWxXyYzZ%", letter, 1, true) then
        error("bad argument #1 to 'date' (invalid conversion '%" .. letter .. "')", 2)
      end
      from = last + 1
    end
  end
  return raw_date(format, time)
end
function os.getenv() end
for _, name in ipairs {"execute", "exit", "remove", "rename", "tmpname", "setlocale"} do
  os[name] = unavailable("os." .. name)
end

---- Parameters ----

-- A parameter is kept out of its table until it is first read, so that the read can be noticed.
-- `unread[table][key]` has the parameter's value, and its name as the user typed it.
local unread = {}

-- Puts an unread parameter back into its table, and returns its value.
local function read_parameter(holder, key)
  local parameter = unread[holder] and unread[holder][key]
  if not parameter then return nil end
  unread[holder][key] = nil
  rawset(holder, key, parameter.value)
  host.record_read_parameter(parameter.name)
  return parameter.value
end

-- Assigns to a table of parameters. An unread parameter of that name is lost.
local function overwrite_parameter(holder, key, value)
  if unread[holder] then unread[holder][key] = nil end
  rawset(holder, key, value)
end

-- These functions bypass a metatable or replace it, so they count as reading the whole table.
local function watch_raw_access()
  for _, name in ipairs {"pairs", "next", "rawget", "rawset", "getmetatable", "setmetatable"} do
    local original = rawget(G, name)
    local function watched(holder, ...)
      if unread[holder] then
        for key in next, unread[holder] do read_parameter(holder, key) end
      end
      return original(holder, ...)
    end
    if type(original) == "function" then rawset(G, name, watched) end
  end
end

-- Begins to watch the global at `path`, such as `var.gap`, which holds the parameter `name`.
local function watch_parameter(path, name)
  if not next(unread) then watch_raw_access() end
  local _, _, prefix, key = find(path, "^(.-)([^.]*)$")
  local holder = G
  local from = 1
  while type(holder) == "table" and from <= #prefix do
    local _, last, part = find(prefix, "([^.]*)%.", from)
    holder = rawget(holder, part)
    from = last + 1
  end
  -- Another parameter may have replaced this one, or the table that held it.
  if type(holder) ~= "table" or rawget(holder, key) == nil then
    return host.record_read_parameter(name)
  end
  if holder ~= G and not unread[holder] then
    if sub(prefix, 1, 4) == "var." then prefix = sub(prefix, 5) end
    local function look_up(_, wanted)
      local value = read_parameter(holder, wanted)
      if value == nil and type(wanted) == "string" then
        host.record_missing_parameter(prefix .. wanted)
      end
      return value
    end
    setmetatable(holder, {__index = look_up, __newindex = overwrite_parameter})
  end
  unread[holder] = unread[holder] or {}
  unread[holder][key] = {name = name, value = rawget(holder, key)}
  rawset(holder, key, nil)
end

---- The environment of a GEM file ----

-- A file can use these names without a prefix, unless it sets a global of the same name. They are
-- kept out of `_G`, so that the `_G.rad` in `_G.rad or 3` is a parameter and not `math.rad`.
local builtins = {inf = 1 / 0}
for name, value in pairs(math) do builtins[name] = value end
function builtins.polar3d_to_rect3d(r, az, el)
  az = math.rad(az)
  el = math.rad(el)
  return r * math.cos(el) * math.cos(az), r * math.sin(el), -r * math.cos(el) * math.sin(az)
end
function builtins.rect3d_to_polar3d(x, y, z)
  local r_xz = math.sqrt(x * x + z * z)
  return math.sqrt(r_xz * r_xz + y * y), math.deg(math.atan2(-z, x)), math.deg(math.atan2(y, r_xz))
end

-- `early_access` turns on features of SIMION that are always on here.
builtins.simion = setmetatable({import = host.import, early_access = function() end}, {
  __index = function(_, name) unavailable("simion." .. tostring(name))() end,
})

-- The host records each global that is read while it has no value, to name missing parameters.
setmetatable(G, {
  __newindex = overwrite_parameter,
  __index = function(_, name)
    local value = read_parameter(G, name)
    if value == nil then host.record_unset_name(name) end
    return value
  end,
})
local environment = setmetatable({}, {
  __newindex = G,
  __index = function(_, name)
    local value = rawget(G, name)
    if value == nil and unread[G] then value = read_parameter(G, name) end
    if value == nil then value = builtins[name] end
    if value == nil then value = host.resolve_unknown_name(name) end
    return value
  end,
})

---- Loading code ----

function loadstring(text, name)
  local is_bytecode = sub(text, 1, 1) == "\27"
  if is_bytecode then return nil, "only source text can be loaded, not compiled Lua" end
  local chunk, failure = raw_loadstring(text, name)
  local rewritten = chunk and host.rewrite_operators(text)
  if rewritten then chunk = raw_loadstring(rewritten, name or text) or chunk end
  return chunk and setfenv(chunk, environment), failure
end
function load(reader, name)
  local parts = {}
  for part in reader do
    if part == "" then break end
    parts[#parts + 1] = part
  end
  return loadstring(concat(parts), name)
end
loadfile = host.load
function dofile(name) return assert(host.load(name))() end

package = {loaded = {}, path = "?.lua", loadlib = unavailable "package.loadlib"}
function require(name)
  local loaded = package.loaded
  if loaded[name] == nil then
    local path = string.gsub(name, "%.", "/") .. ".lua"
    local value = assert(host.load(path))(name)
    if value ~= nil then
      loaded[name] = value
    elseif loaded[name] == nil then
      loaded[name] = true
    end
  end
  return loaded[name]
end
for _, name in ipairs {"math", "string", "table", "coroutine", "io", "os"} do
  package.loaded[name] = G[name]
end

return environment, watch_parameter
