even_if_full()
if get('status') == 'queued' then
  finish('cancelled')
elseif get('status') == 'running' then
  redis.call('HSET', record, 'cancel', 1)
end
return redis.call('HGETALL', record)
