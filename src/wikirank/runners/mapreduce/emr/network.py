"""The tag that AmazonEMRServicePolicy_v2 wants on all of the network that a cluster touches."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from botocore.exceptions import ClientError

from wikirank.errors import UsageError

MANAGED_TAG = "for-use-with-amazon-emr-managed-policies"

# Unless others are named, EMR reuses these if they exist, and else makes them with the tag.
_DEFAULT_GROUPS = {
    "EmrManagedMasterSecurityGroup": ("master", "Master-Private"),
    "EmrManagedSlaveSecurityGroup": ("slave", "Slave-Private"),
    "ServiceAccessSecurityGroup": ("ServiceAccess",),
}


def check_tags(ec2: Any, instances: Mapping[str, Any], region: str) -> None:
    """EMR would find a missing tag only after it has accepted the request."""
    named = instances.get("Ec2SubnetIds") or list(filter(None, [instances.get("Ec2SubnetId")]))
    key, values = ("subnet-id", named) if named else ("default-for-az", ["true"])
    subnets = ec2.describe_subnets(Filters=[{"Name": key, "Values": values}])["Subnets"]
    if not subnets:
        raise UsageError(
            f"{region} has no {' or '.join(named) or 'default subnet'}. "
            "Name a subnet of that region as subnet in your mrjob.conf."
        )
    in_the_vpc = [{"Name": "vpc-id", "Values": sorted({subnet["VpcId"] for subnet in subnets})}]
    bare = _untagged(subnets, "SubnetId")
    # A user who may see only subnets is still told of those.
    with suppress(ClientError):
        bare += _untagged(ec2.describe_vpcs(Filters=in_the_vpc)["Vpcs"], "VpcId")
    with suppress(ClientError):
        groups = ec2.describe_security_groups(Filters=in_the_vpc)["SecurityGroups"]
        bare += _untagged([group for group in groups if _is_used(group, instances)], "GroupId")
    if bare:
        raise UsageError(
            "EMR's service role may only use a network that is tagged for it. Run:\n"
            f"aws ec2 create-tags --region {region} --resources {' '.join(sorted(bare))} "
            f"--tags Key={MANAGED_TAG},Value=true"
        )


def _untagged(resources: list[dict[str, Any]], id_field: str) -> list[str]:
    tag = {"Key": MANAGED_TAG, "Value": "true"}
    return [resource[id_field] for resource in resources if tag not in resource.get("Tags", ())]


def _is_used(group: dict[str, Any], instances: Mapping[str, Any]) -> bool:
    return any(
        group["GroupId"] == instances[field]
        if field in instances
        else group["GroupName"] in [f"ElasticMapReduce-{name}" for name in names]
        for field, names in _DEFAULT_GROUPS.items()
    )
