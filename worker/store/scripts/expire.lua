-- A solve whose callback is still being tried stays until that is over.
if is_lost() then return 1 end
if not redis.call('ZSCORE', ENDED, id) or redis.call('ZSCORE', CALLBACKS, id) then return 0 end
return remove()
