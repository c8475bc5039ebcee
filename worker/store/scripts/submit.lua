-- ARGV: id, owner, idempotency key, most queued solves, instance, warm start, then the record's fields and values.
-- Returns the id and the record of the new solve, or of the one that has this key; or false if the queue is full.
local owner, key = ARGV[2], ARGV[3]
local earlier = key ~= '' and redis.call('GET', idempotency_entry(owner, key))
if earlier and redis.call('EXISTS', SOLVE .. earlier) == 1 then
  return {earlier, redis.call('HGETALL', SOLVE .. earlier)}
end
if redis.call('ZCARD', 'jobshop:index:' .. owner .. ':queued:any') >= tonumber(ARGV[4]) then return false end

redis.call('SET', record .. ':instance', ARGV[5])
if ARGV[6] ~= '' then redis.call('SET', record .. ':warm_start', ARGV[6]) end
if key ~= '' then redis.call('SET', idempotency_entry(owner, key), id) end
redis.call('HSET', record, 'format', FORMAT, 'submitted_at', now, 'sequence', redis.call('INCR', 'jobshop:sequence'),
  unpack(ARGV, 7))
list_under('any')
enqueue()
return {id, redis.call('HGETALL', record)}
