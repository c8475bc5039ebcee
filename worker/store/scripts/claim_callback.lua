-- ARGV: id, lease. If the sender dies, the callback is due again when the lease has passed.
even_if_full()
local due = redis.call('ZSCORE', CALLBACKS, id)
if is_lost() or not due or tonumber(due) > now then return false end
redis.call('ZADD', CALLBACKS, now + ARGV[2], id)
redis.call('HINCRBY', record, 'callback_attempts', 1)
return redis.call('HGETALL', record)
