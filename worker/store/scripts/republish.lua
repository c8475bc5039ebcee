-- ARGV: id, grace. Lets one recovery loop, of all that miss a solve's message, send another.
local queued = redis.call('ZSCORE', QUEUED, id)
if is_lost() or not queued or math.max(queued, get('republished_at') or 0) > now - ARGV[2] then return false end
redis.call('HSET', record, 'republished_at', now)
redis.call('HINCRBY', 'jobshop:counters', 'message_lost', 1)
return 1
