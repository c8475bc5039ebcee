-- ARGV: id, most lost attempts. Returns the new status if the lease had run out.
even_if_full()
local expiry = redis.call('ZSCORE', LEASES, id)
if is_lost() or not expiry or tonumber(expiry) > now then return false end

local lost = redis.call('HINCRBY', record, 'lost_attempts', 1)
redis.call('HINCRBY', 'jobshop:counters', 'lease_expired', 1)
if get('cancel') then
  finish('cancelled')
elseif lost >= tonumber(ARGV[2]) then
  redis.call('HSET', record, 'error', 'its worker died or froze ' .. lost .. ' times; it may need more memory')
  finish('failed')
else
  enqueue()
end
return get('status')
