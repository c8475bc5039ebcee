-- ARGV: id, lease. The count of attempts only grows, so it serves as the fencing token.
if get('status') ~= 'queued' then return false end
set_status('running')
redis.call('HINCRBY', record, 'attempts', 1)
redis.call('HSETNX', record, 'started_at', now)
redis.call('ZADD', LEASES, now + ARGV[2], id)
local latest_turn = redis.call('ZRANGE', TURNS, -1, -1, 'WITHSCORES')[2] or 0
redis.call('ZADD', TURNS, latest_turn + 1, get('owner'))
return redis.call('HGETALL', record)
