-- ARGV: no id, then the solves to pass over. Returns the queued solve whose turn it is, without claiming it.
local LINED_UNTIL = 'jobshop:lined_until'
local PRIORITY_STEP = 2 ^ 40 -- more than any sequence number, and the product is still exact
local passed_over = {}
for index = 2, #ARGV do passed_over[ARGV[index]] = true end

-- Solves are put in line here and not when they are queued, because release 1.0.0 knows nothing of lines.
local function line_up(solves)
  for _, solve in ipairs(solves) do
    local owner, sequence, priority, attempts =
      unpack(redis.call('HMGET', SOLVE .. solve, 'owner', 'sequence', 'priority', 'attempts'))
    if not owner then
      redis.call('ZREM', QUEUED, solve)
    elseif attempts then
      redis.call('ZADD', INTERRUPTED, sequence, solve)
    else
      redis.call('ZADD', LINE .. owner, string.format('%.0f', sequence - (priority or 0) * PRIORITY_STEP), solve)
      redis.call('ZADD', TURNS, 'NX', 0, owner)
    end
  end
end

local function head_of(line)
  local position = 0
  while true do
    local solve = redis.call('ZRANGE', line, position, position)[1]
    if not solve then return nil end
    local status, format = unpack(redis.call('HMGET', SOLVE .. solve, 'status', 'format'))
    if status ~= 'queued' then
      redis.call('ZREM', line, solve)
    elseif passed_over[solve] or tonumber(format) > FORMAT then
      position = position + 1
    else
      return solve
    end
  end
end

if redis.call('ZCARD', QUEUED) == 0 then return false end
local newcomers = redis.call('ZRANGEBYSCORE', QUEUED, redis.call('GET', LINED_UNTIL) or 0, '+inf')
if #newcomers > 0 then redis.call('SET', LINED_UNTIL, now) end
line_up(newcomers)
line_up(redis.call('ZRANGE', QUEUED, 0, 0)) -- so that none is missed for good if the store's clock is put back

local chosen, fewest = head_of(INTERRUPTED), math.huge
if chosen then return chosen end
-- The owner with the fewest running solves goes first, and among equals the one whose last turn is longest ago.
for _, owner in ipairs(redis.call('ZRANGE', TURNS, 0, -1)) do
  local head = head_of(LINE .. owner)
  local running = head and redis.call('ZCARD', 'jobshop:index:' .. owner .. ':running:any')
  if head and running < fewest then chosen, fewest = head, running end
end
return chosen or false
