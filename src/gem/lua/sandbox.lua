-- Makes a fresh Lua 5.1 safe to run a stranger's file in, and adds what SIMION's has.
-- `host` holds the few functions that reach outside. Gives the environment for GEM files.
local host = ...
local G, type, select, error, tostring, tonumber = _G, type, select, error, tostring, tonumber
local setmetatable, rawget, setfenv, unpack = setmetatable, rawget, setfenv, unpack
local sub, rep, concat, insert, sort = string.sub, string.rep, table.concat, table.insert, table.sort
local raw_pcall, raw_resume, raw_loadstring, floor = pcall, coroutine.resume, loadstring, math.floor

local function unavailable(name)
  return function() error("`" .. name .. "` is not available in a geometry file", 2) end
end

-- A finaliser would run where no limit can stop it, and bytecode can corrupt the interpreter.
newproxy, module, string.dump = unavailable "newproxy", unavailable "module", unavailable "string.dump"
debug = setmetatable({}, {__index = function(_, name) return unavailable("debug." .. name) end})
collectgarbage = function() return gcinfo() end

-- Whatever catches errors must not swallow the one that says to stop.
local function checked(...)
  host.check()
  return ...
end
function pcall(...) return checked(raw_pcall(...)) end
function coroutine.resume(...) return checked(raw_resume(...)) end

local pcall = pcall
function xpcall(body, handler)
  local function finish(ok, ...)
    if ok then return true, ... end
    return false, (select(2, pcall(handler, ...)))
  end
  return finish(pcall(body))
end

-- These three can loop for long inside C, where nothing is counted.
function string.rep(text, count)
  return text == "" and "" or rep(text, count)
end
function table.insert(list, ...)
  if select("#", ...) > 1 and (tonumber((...)) or 1) % 2^32 > 2^30 then
    error("bad argument #2 to 'insert' (position out of bounds)", 2)
  end
  return insert(list, ...)
end
function table.sort(list, before)
  return sort(list, function(a, b)
    if before then return before(a, b) end
    return a < b
  end)
end

-- Patterns, on the host's matcher. It gives a match's start, its end and its captures.
local find = host.find
local function captures(text, first, last, ...)
  if not first then return nil end
  if select("#", ...) == 0 then return sub(text, first, last) end
  return ...
end

string.find = find
function string.match(text, pattern, init) return captures(text, find(text, pattern, init)) end

function string.gmatch(text, pattern)
  text = sub(text, 1)
  if sub(pattern, 1, 1) == "^" then pattern = "%" .. pattern end
  local from = 1
  local function advance(first, last, ...)
    if first then from = (last < first and first or last) + 1 end
    return captures(text, first, last, ...)
  end
  return function()
    if from <= #text + 1 then return advance(find(text, pattern, from)) end
  end
end
string.gfind = string.gmatch

local function substitute(template, whole, ...)
  local parts, from = {}, 1
  while true do
    local at, last, mark = find(template, "%%(.)", from)
    parts[#parts + 1] = sub(template, from, at and at - 1)
    if not at then return concat(parts) end
    local index = tonumber(mark)
    if index and index > select("#", ...) then error("invalid capture index", 4) end
    parts[#parts + 1] = index == 0 and whole or index and (select(index, ...)) or mark
    from = last + 1
  end
end

local function replacement(with, whole, ...)
  local kind, new = type(with)
  if kind == "function" then new = with(...)
  elseif kind == "table" then new = with[(...)]
  else new = substitute(with, whole, ...) end
  return new or whole
end

function string.gsub(text, pattern, with, most)
  text = sub(text, 1)
  if sub(pattern, 1, 1) == "^" then most = math.min(most or 1, 1) end
  local parts, from, count = {}, 1, 0
  local function replace(first, last, ...)
    if not first then return false end
    parts[#parts + 1] = sub(text, from, first - 1)
    parts[#parts + 1] = replacement(with, sub(text, first, last), captures(text, first, last, ...))
    from, count = last + 1, count + 1
    if last < first then parts[#parts + 1], from = sub(text, first, first), first + 1 end
    return true
  end
  while from <= #text + 1 and count < (most or 1 / 0) and replace(find(text, pattern, from)) do end
  return concat(parts) .. sub(text, from), count
end

-- The same numbers on every run and every machine (Park and Miller's generator).
local state = 1
function math.randomseed(seed) state = floor(seed) % 2147483646 + 1 end
function math.random(low, high)
  state = state * 48271 % 2147483647
  local share = (state - 1) / 2147483646
  if not low then return share end
  if not high then low, high = 1, low end
  if low > high then error("bad argument to 'random' (interval is empty)", 2) end
  return low + floor(share * (high - low + 1))
end

local function joined(separator, ...)
  local parts = {}
  for index = 1, select("#", ...) do parts[index] = tostring((select(index, ...))) end
  return concat(parts, separator)
end
function print(...) host.print(joined("\t", ...) .. "\n") end

-- A file is its text, read whole. What is written to one goes to `sink`, or nowhere.
local File = {}
File.__index = File
local function file(text, sink) return setmetatable({text = text, at = 1, sink = sink}, File) end

local function read_one(self, format)
  local pattern = type(format) == "string" and ({
    a = "^(.*)", l = "^([^\n]*)\n?", n = "^%s*([-+]?[%d.]+[eE]?[-+]?%d*)",
  })[sub(format, 2, 2)]
  if self.at > #self.text and pattern ~= "^(.*)" then return nil end
  local _, last, value
  if pattern then _, last, value = find(self.text, pattern, self.at)
  elseif type(format) == "number" then last, value = self.at + format - 1, sub(self.text, self.at, self.at + format - 1)
  else error("bad argument to 'read' (invalid format)", 3) end
  self.at = last and last + 1 or self.at
  if pattern and sub(format, 2, 2) == "n" then return tonumber(value or "") end
  return value
end

function File:read(...)
  local values, formats = {}, {...}
  for index = 1, math.max(#formats, 1) do values[index] = read_one(self, formats[index] or "*l") end
  return unpack(values, 1, math.max(#formats, 1))
end
function File:lines() return function() return read_one(self, "*l") end end
function File:seek(whence, offset)
  self.at = ({set = 1, cur = self.at, ["end"] = #self.text + 1})[whence or "cur"] + (offset or 0)
  return self.at - 1
end
function File:write(...)
  if self.sink then self.sink(joined("", ...)) end
  return true
end
function File:close() return true end
File.flush, File.setvbuf = File.close, File.close

local console = file("", host.print)
local output = console
io = {stdout = console, stderr = console, close = File.close, flush = File.close}
function io.write(...) return output:write(...) end
function io.output(target)
  output = type(target) == "string" and io.open(target, "w") or target or output
  return output
end
function io.open(name, mode)
  if find(mode or "r", "[wa]") then
    host.discarding(name)
    return file("")
  end
  local text, failure = host.read(name)
  if not text then return nil, failure end
  return file(text)
end
function io.lines(name) return assert(io.open(name)):lines() end

os = {clock = os.clock, date = os.date, time = os.time, difftime = os.difftime, getenv = function() end}
for library, names in pairs {
  io = {"popen", "tmpfile", "input", "read"},
  os = {"execute", "exit", "remove", "rename", "tmpname", "setlocale"},
} do
  for _, name in ipairs(names) do G[library][name] = unavailable(library .. "." .. name) end
end

-- What a file can name without `_G.`, unless it has a global of that name. These stay out of `_G`,
-- so that `_G.rad or 3` still means a parameter.
local extras = {inf = 1 / 0}
for name, value in pairs(math) do extras[name] = value end
function extras.polar3d_to_rect3d(r, az, el)
  az, el = math.rad(az), math.rad(el)
  return r * math.cos(el) * math.cos(az), r * math.sin(el), -r * math.cos(el) * math.sin(az)
end
function extras.rect3d_to_polar3d(x, y, z)
  local flat = math.sqrt(x * x + z * z)
  return math.sqrt(flat * flat + y * y), math.deg(math.atan2(-z, x)), math.deg(math.atan2(y, flat))
end

setmetatable(G, {__index = function(_, name) host.missing(name) end})
local environment = setmetatable({}, {
  __newindex = G,
  __index = function(_, name)
    local value = rawget(G, name)
    if value == nil then value = extras[name] end
    if value == nil then value = host.unknown(name) end
    return value
  end,
})

function loadstring(text, name)
  if sub(text, 1, 1) == "\27" then return nil, "only source text can be loaded, not compiled Lua" end
  local chunk, failure = raw_loadstring(text, name)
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
    local value = assert(host.load(string.gsub(name, "%.", "/") .. ".lua"))(name)
    if value ~= nil or loaded[name] == nil then loaded[name] = value == nil or value end
  end
  return loaded[name]
end
for _, name in ipairs {"math", "string", "table", "coroutine", "io", "os"} do package.loaded[name] = G[name] end

return environment
