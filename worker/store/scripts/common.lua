-- Precedes every script. ARGV[1] is the id of the solve; all times are milliseconds on the store's own clock.
local FORMAT = 1
local id = ARGV[1]
local SOLVE = 'jobshop:solve:'
local record = SOLVE .. id
local QUEUED, LEASES, ENDED = 'jobshop:queued', 'jobshop:leases', 'jobshop:ended'
local CALLBACKS, SCRATCH = 'jobshop:callbacks', 'jobshop:scratch'
-- Each owner's queued solves in the order to run them, those that have had their turn, and each owner's last turn.
local LINE, INTERRUPTED, TURNS = 'jobshop:line:', 'jobshop:interrupted', 'jobshop:turns'

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function get(field)
  return redis.call('HGET', record, field)
end

if tonumber(get('format') or FORMAT) > FORMAT then
  return redis.error_reply('NEWERFORMAT ' .. get('format'))
end

-- A solve is listed under its status and under 'any', each with and without its reference.
local function each_index(status, action)
  local prefix = 'jobshop:index:' .. get('owner') .. ':' .. status .. ':'
  action(prefix .. 'any')
  if get('reference_key') then action(prefix .. get('reference_key')) end
end

local function list_under(status)
  each_index(status, function(index) redis.call('ZADD', index, get('sequence'), id) end)
end

local function unlist(status)
  each_index(status, function(index) redis.call('ZREM', index, id) end)
  redis.call('ZREM', QUEUED, id)
  redis.call('ZREM', LEASES, id)
  redis.call('ZREM', LINE .. get('owner'), id)
  redis.call('ZREM', INTERRUPTED, id)
end

-- A full store refuses a script only at its first write, and only if that write could take memory. A script that
-- starts new work begins with such a write, so it is refused whole. One that helps work to its end begins with this.
local function even_if_full()
  redis.call('DEL', SCRATCH)
end

-- The user may have no channels. Waiting requests then poll, and the script must still run to its end.
local function tell_waiting(news)
  redis.pcall('PUBLISH', record, news)
end

local function set_status(status)
  local before = get('status')
  redis.call('HSET', record, 'status', status)
  if before then unlist(before) end
  list_under(status)
end

local function enqueue()
  set_status('queued')
  redis.call('ZADD', QUEUED, now, id)
end

local function finish(status)
  set_status(status)
  redis.call('HSET', record, 'finished_at', now)
  if status == 'cancelled' then redis.call('HSET', record, 'stop_reason', 'cancelled') end
  redis.call('ZADD', ENDED, now, id)
  if get('callback_url') then redis.call('ZADD', CALLBACKS, now, id) end
  redis.call('HINCRBY', 'jobshop:counters', status, 1)
  tell_waiting(status)
end

-- A store that evicts keys can drop a record and keep its entries, which must not hold up the others.
local function is_lost()
  if get('owner') then return false end
  for _, list in ipairs({QUEUED, LEASES, ENDED, CALLBACKS}) do redis.call('ZREM', list, id) end
  return true
end

local function idempotency_entry(owner, key)
  return 'jobshop:idempotency:' .. owner .. ':' .. key
end

-- Takes no memory, so it works in a full store.
local function remove()
  unlist(get('status'))
  unlist('any')
  redis.call('ZREM', ENDED, id)
  redis.call('ZREM', CALLBACKS, id)
  if get('idempotency_key') then redis.call('DEL', idempotency_entry(get('owner'), get('idempotency_key'))) end
  tell_waiting('deleted')
  return redis.call('UNLINK', record, record .. ':instance', record .. ':warm_start', record .. ':schedule',
    record .. ':progress')
end
