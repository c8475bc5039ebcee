-- ARGV: id, token, status, error, pause before the next try.
even_if_full()
if get('callback_attempts') ~= ARGV[2] then return false end
redis.call('HSET', record, 'callback_status', ARGV[3], 'callback_error', ARGV[4])
if ARGV[3] == 'pending' then return redis.call('ZADD', CALLBACKS, now + ARGV[5], id) end
redis.call('HINCRBY', 'jobshop:counters', 'callback_' .. ARGV[3], 1)
return redis.call('ZREM', CALLBACKS, id)
