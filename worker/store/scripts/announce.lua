-- ARGV: no id, the worker's name, for how long this holds, the list for its state, then the lists for all states.
even_if_full()
for index = 5, #ARGV do
  if ARGV[index] ~= ARGV[4] then redis.call('ZREM', ARGV[index], ARGV[2]) end
end
redis.call('ZADD', ARGV[4], now + ARGV[3], ARGV[2])
for index = 5, #ARGV do redis.call('ZREMRANGEBYSCORE', ARGV[index], '-inf', now) end
