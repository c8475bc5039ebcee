-- The only way a worker writes. ARGV: id, token, lease, next status, schedule, progress, then fields and values.
even_if_full()
if get('status') ~= 'running' or get('attempts') ~= ARGV[2] then return 'lost' end
local status, schedule, progress = ARGV[4], ARGV[5], ARGV[6]

redis.call('ZADD', LEASES, now + ARGV[3], id)
local elapsed = get('elapsed_s')
if #ARGV > 6 then redis.call('HSET', record, unpack(ARGV, 7)) end
-- The lease is renewed from a thread of its own, so a report can be overtaken by a later one.
if elapsed and tonumber(elapsed) > tonumber(get('elapsed_s')) then redis.call('HSET', record, 'elapsed_s', elapsed) end
if schedule ~= '' then
  redis.call('MSET', record .. ':schedule', schedule, record .. ':progress', progress)
  redis.call('HINCRBY', record, 'schedule_version', 1)
end

if status == 'running' then return get('cancel') and 'cancel' or 'held' end
if status ~= 'queued' then
  finish(status)
elseif get('cancel') then
  finish('cancelled')
else
  enqueue()
end
return 'held'
