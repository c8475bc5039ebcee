"""A store's keys as JSON, to be kept from one release and opened by later ones."""

import base64


def dump(redis):
    def text(pairs):
        return {key.decode(): value.decode() if isinstance(value, bytes) else value for key, value in pairs}

    readers = {
        "string": lambda key: base64.b64encode(redis.get(key)).decode(),
        "hash": lambda key: text(redis.hgetall(key).items()),
        "zset": lambda key: text(redis.zrange(key, 0, -1, withscores=True, score_cast_func=float)),
        "list": lambda key: [item.decode() for item in redis.lrange(key, 0, -1)],
    }
    kinds = {key.decode(): redis.type(key).decode() for key in sorted(redis.keys())}
    return {key: [kind, readers[kind](key)] for key, kind in kinds.items()}


def restore(redis, keys):
    for key, (kind, value) in keys.items():
        if kind == "string":
            redis.set(key, base64.b64decode(value))
        elif kind == "hash":
            redis.hset(key, mapping=value)
        elif kind == "list":
            redis.rpush(key, *value)
        else:
            redis.zadd(key, value)


def holds(answer, expected):
    """Later releases may add fields."""
    if isinstance(expected, dict):
        return all(key in answer and holds(answer[key], value) for key, value in expected.items())
    if isinstance(expected, list):
        return len(answer) == len(expected) and all(map(holds, answer, expected))
    return answer == expected
